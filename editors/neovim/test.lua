-- Tries the set-up without a screen; run by test.sh.

local function wait(description, condition)
  assert(vim.wait(60000, condition, 20), "Never saw " .. description)
end

local function open(file, filetype)
  vim.cmd.edit(file)
  assert(vim.bo.filetype == filetype, file .. " has the type " .. vim.bo.filetype)
  wait("the server in " .. file, function()
    return #vim.lsp.get_clients({ bufnr = 0 }) == 1
  end)
end

local function reported(buffer, ...)
  local wanted, codes = { ... }, nil
  local is_reported = vim.wait(60000, function()
    codes = vim.tbl_map(function(found)
      return found.code
    end, vim.diagnostic.get(buffer))
    return vim.deep_equal(codes, wanted)
  end, 20)
  assert(is_reported, "Saw " .. vim.inspect(codes) .. " instead of " .. vim.inspect(wanted))
end

local function is_comment(line, column)
  return vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(line, column, 1)), "name") == "Comment"
end

-- The errors of a file stay when it is opened.
vim.fn.writefile({ "%{ Old", "style }%", "one : lost." }, "old.elf")
vim.fn.writefile({ "old.elf" }, "all.cfg", "a")
open("lemma.bel", "beluga")
reported(0, "hole/goal", "eval/value")
local old = vim.fn.bufadd("old.elf")
reported(old, "scope/unbound-name")
open("old.elf", "beluga")
local client = vim.lsp.get_clients({ bufnr = 0 })[1]
client:request_sync("beluga/projectStatus", { textDocument = vim.lsp.util.make_text_document_params() }, 60000)
reported(old, "scope/unbound-name")

-- Comments are coloured and can be made.
wait("a coloured comment", function()
  return is_comment(2, 1) and not is_comment(3, 1)
end)
vim.cmd("normal 3Ggcc")
assert(vim.fn.getline(3) == "% one : lost.", vim.fn.getline(3))
reported(old)

-- An action edits the text.
open("lemma.bel", "beluga")
assert(is_comment(1, 5) and not is_comment(2, 1))
vim.fn.search("^?")
vim.lsp.buf.code_action({ apply = true, context = { only = { "refactor.rewrite.beluga.introduce" } } })
wait("the arguments", function()
  return vim.fn.search("^mlam N ⇒ ?", "nw") > 0
end)

-- A lens can be run.
local shown
vim.lsp.handlers["window/showMessage"] = function(_, message)
  shown = message.message
end
local document = { textDocument = vim.lsp.util.make_text_document_params() }
client:exec_cmd(client:request_sync("textDocument/codeLens", document, 60000).result[1].command)
wait("the status", function()
  return shown and shown:find("right_unit is incomplete")
end)

-- A search writes a proof.
vim.fn.search("?")
vim.lsp.buf.code_action({ apply = true, context = { only = { "refactor.beluga.search" } } })
reported(0, "eval/value")

vim.fn.search("sum_zero")
vim.lsp.buf.definition()
wait("the definition", function()
  return vim.fn.expand("%:t") == "addition.bel" and vim.fn.expand("<cword>") == "sum_zero"
end)

-- Projects are served, and other tools' `.cfg` files are not.
open("all.cfg", "beluga-project")
vim.fn.append("$", "missing.bel")
reported(0, "project/missing-file")
vim.fn.writefile({ "[tool]", "input = a.bel" }, "tool.cfg")
vim.cmd.edit("tool.cfg")
assert(vim.bo.filetype == "cfg", vim.bo.filetype)

print("Neovim: all passed\n")
