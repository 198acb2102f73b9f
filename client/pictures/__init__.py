"""Draw answers, rankings, groups and summary graphs, each as one HTML page that works offline.

A `*_page` module turns its frames into JSON, and the script of the same name in `assets/` draws that.
"""
