"""The language of rules' expressions and of variables: its parser and its arithmetic."""
