"""The report and the plots. `document.py` describes the report as blocks, and `html.py` writes them."""
