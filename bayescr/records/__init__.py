"""Plain records that every other package passes around. They do no work of their own."""
