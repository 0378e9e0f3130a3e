vim.filetype.add({ extension = { qp = "qp" } })
vim.lsp.config("qcomp", { cmd = { "qcomp", "lsp" }, filetypes = { "qp" } })
vim.lsp.enable("qcomp")
vim.api.nvim_create_autocmd("FileType", { pattern = "qp", command = [[setlocal commentstring=#\ %s]] })
