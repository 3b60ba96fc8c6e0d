"""What the pages share. Nothing here is public: programs use the `samplers` package."""
