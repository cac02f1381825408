;;; beluga-analyzer.el --- Use beluga-analyzer through Eglot  -*- lexical-binding: t -*-

(require 'eglot)

;; Beluga's own mode is used if it is installed. This one only knows comments.
(unless (or (fboundp 'beluga-mode) (require 'beluga-mode nil t))
  (define-derived-mode beluga-mode prog-mode "Beluga"
    (setq-local comment-start "% ")
    (modify-syntax-entry ?% "<")
    (modify-syntax-entry ?\n ">")))

(add-to-list 'auto-mode-alist '("\\.\\(bel\\|elf\\)\\'" . beluga-mode))
(add-to-list 'eglot-server-programs '(beluga-mode "beluga-analyzer" "lsp"))
(add-hook 'beluga-mode-hook #'eglot-ensure)

(provide 'beluga-analyzer)
