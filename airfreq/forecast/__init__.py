"""Each market's passengers in the plan year: grey models, their combination and intervals."""
