"""Tables, from every format that holds one."""
