"""The trusted part. It turns a certificate into obligations, and has Z3 prove them.

Nothing here imports the solver, searches, or believes what a certificate says.
"""
