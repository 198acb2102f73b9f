"""The command line. A command lives in the module of its name, and `main` lists them all.

The exception is `suggest`, which is beside `attach`. No module here imports pandas, the driver or Numba
until its command runs, so that `--help` is quick.
"""
