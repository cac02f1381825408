;;; test.el --- Try the set-up in batch mode; run by test.sh  -*- lexical-binding: t -*-

(require 'ert)

(defun beluga-test-wait (description condition)
  "Run timers and read from the server until CONDITION holds."
  (with-timeout (60 (ert-fail (concat "Never saw " description)))
    (while (not (funcall condition))
      (accept-process-output nil 0.05))))

(defun beluga-test-reported-p (severity)
  "Whether the buffer has a diagnostic of SEVERITY on the current line."
  (flymake-start)
  (seq-some (lambda (diagnostic) (eq (flymake-diagnostic-type diagnostic) severity))
            (flymake-diagnostics (line-beginning-position) (line-end-position))))

(ert-deftest beluga-analyzer-reports-and-navigates ()
  (find-file "lemma.bel")
  ;; Eglot connects after the command that opened the file, and batch mode has no command loop.
  (run-hooks 'post-command-hook)
  (beluga-test-wait "the server" #'eglot-managed-p)

  (re-search-forward "^\\?")
  (beluga-test-wait "the hole" (lambda () (beluga-test-reported-p 'eglot-note)))

  (delete-char -1)
  (insert "misspelt")
  ;; Batch mode is never idle, which is when Eglot sends changes.
  (eglot--signal-textDocument/didChange)
  (beluga-test-wait "the error" (lambda () (beluga-test-reported-p 'eglot-error)))

  (search-forward "sum_z")
  (xref-find-definitions "sum_zero")
  (should (equal (buffer-name) "addition.bel"))
  (should (looking-at-p "sum_zero")))
