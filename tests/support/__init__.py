"""What the tests share: the real shells as judges, and the generators of cases."""
