"""One module for each peak method, with its formula, its range and its calculation sheet.

`catalog/peak_methods.py` lists the methods with their options and fields. The module of each has its key as its name,
and holds a `METHOD`.
"""
