"""The main window, and the bars and banners around its panels."""
