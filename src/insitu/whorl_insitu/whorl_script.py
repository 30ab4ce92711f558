"""The file that Catalyst imports in place of each script.

Catalyst would import a script under its file's name, from disk and on every rank. This way any name
works, and all ranks run the same text even while the file is being edited.
"""
__import__("whorl_insitu.host").host.running().run_in(globals())
