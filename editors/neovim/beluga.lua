-- For Neovim 0.11 or later. Copy this into init.lua.

-- Other tools use `.cfg` too, so a file is a project only if it lists Beluga files and has no sections or settings.
local function project(_, buffer)
  local lists = false
  for _, line in ipairs(buffer and vim.api.nvim_buf_get_lines(buffer, 0, -1, false) or {}) do
    local entry = vim.trim((line:gsub("%%.*", "")))
    if entry:find("^[%[#;]") or entry:find("=") then
      return nil
    end
    lists = lists or vim.list_contains({ "bel", "elf", "lf", "cfg" }, entry:match("%.(%a+)$"))
  end
  return lists and "beluga-project" or nil
end

vim.filetype.add({
  extension = { bel = "beluga", elf = "beluga" },
  pattern = { [".*%.cfg"] = project },
})

-- The server colours names. Comments are left to this.
local function colour_comments()
  vim.cmd([[
    syntax match belugaComment "%.*"
    syntax region belugaBlockComment start="%{" end="}%" contains=belugaBlockComment
    highlight default link belugaComment Comment
    highlight default link belugaBlockComment Comment
  ]])
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "beluga", "beluga-project" },
  callback = function(event)
    vim.bo.commentstring = "% %s"
    vim.bo.comments = ":%"
    -- Neovim is about to clear the buffer's syntax.
    vim.schedule(function()
      if vim.api.nvim_buf_is_valid(event.buf) then
        vim.api.nvim_buf_call(event.buf, colour_comments)
      end
    end)
  end,
})

vim.lsp.config("beluga_analyzer", {
  cmd = { "beluga-analyzer", "lsp" },
  filetypes = { "beluga", "beluga-project" },
  root_markers = { ".git" },
})
vim.lsp.enable("beluga_analyzer")
