"""The audit of arXiv:2305.00954. The paper's printed forms appear here and nowhere else in the package.

Unless a check says otherwise, alpha = cutoff = 1, s = 3, and the paper's T is 1.
"""
