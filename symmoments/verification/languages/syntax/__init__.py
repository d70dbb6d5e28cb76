"""Each language's syntax, lowered from tree-sitter's tree to the small form."""
