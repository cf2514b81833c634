"""The engine in pure Python. Each module mirrors its namesake in csrc/."""
