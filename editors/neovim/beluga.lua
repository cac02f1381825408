-- For Neovim 0.11 or later. Copy this into init.lua.
vim.filetype.add({ extension = { bel = "beluga" } })
vim.lsp.config("beluga_analyzer", {
  cmd = { "beluga-analyzer", "lsp" },
  filetypes = { "beluga" },
  root_markers = { ".git" },
})
vim.lsp.enable("beluga_analyzer")
