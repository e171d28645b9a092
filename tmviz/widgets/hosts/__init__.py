"""The ways a component reaches a page: as a widget, in a Panel layout, or as a file of its own.

All carry the same script, from ../web, and the same messages, which are JSON text.
"""
