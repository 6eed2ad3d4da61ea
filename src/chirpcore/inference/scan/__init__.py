"""The grid of templates, its scan, and the proposal that is made from them."""
