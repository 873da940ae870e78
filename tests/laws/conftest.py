from validation import validator  # noqa: F401
