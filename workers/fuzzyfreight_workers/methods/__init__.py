"""The methods, a file each. Each is a way to take step 3, and `admission.registry` lists them."""
