"""The one layout of a .qp text. Only the space between tokens changes.

`words` cuts a text into statements of spaced words, `breaks` ranks the places where a line may
end, `wrapping` chooses among them, and `formatter` puts the lines together and checks them.
"""
