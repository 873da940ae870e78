"""The Blender properties through which the panel, keyframes and drivers edit a history.

`view_fields` makes `mesh.spolia_view`, `study_fields` makes `mesh.spolia_study`, and `animation`
makes `mesh.spolia_steps`, whose numbers take keyframes. Their setters and updates open a
transaction, and leave a refusal as a notice. `rule_registrar` adds the fields and operators of
users' rules.
"""
