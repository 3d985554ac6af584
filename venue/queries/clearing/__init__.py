"""Questions about the clearing house and the derivatives that it clears, a module for each subject.

Amounts are in cents and prices in the engine's units. A journal is replayed without the questions that were asked, so
none of them may change anything that a later command could notice.
"""
