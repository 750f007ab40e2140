"""All that is needed to open and reproduce a study of version 0.1."""
