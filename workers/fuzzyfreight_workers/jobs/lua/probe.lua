-- Writes, and so fails as a submission would while Redis takes no writes.

count('submitted', 0)
return 0
