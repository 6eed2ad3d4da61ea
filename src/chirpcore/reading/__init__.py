"""From files as archives and people write them, to lightcurves.

containers/          bytes → `RawTable`, whose columns are as stored
surveys/, recognise  which columns mean what
photometry           `RawTable` → `Lightcurve`
objects              a table of many objects → one `RawTable` for each
"""
