"""A protocol and a query as Horn clauses with a claim. `true` trusts this, and it solves nothing.

Stored certificates rest on the very clauses that they were found for, in their order. So a change
to those needs a new `VERSION`, beside which the old one must stay.
"""

VERSION = 1
