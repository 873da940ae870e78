"""What all parts of the add-on use. Nothing here knows of a stored history.

`attachments`, `registry` and `caches` own what lasts as long as a registration.
`parameter_properties` and `rule_names` turn the kernel's declarations into Blender's properties and
names. Blender forbids writes to its data while it draws or polls, so code that draws hands them to
`deferred_work`.
"""
