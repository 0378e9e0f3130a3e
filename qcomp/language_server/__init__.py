"""`qcomp lsp`: a language server over `language/`. It opens no file and runs no model.

`server` speaks the protocol, and `lines` converts its positions. A `document` is one version of a
text, with the checker's errors; `names` says what each of its words refers to. Every other file
answers one kind of request, in offsets into the text.
"""
