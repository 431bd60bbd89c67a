"""The recording's page and the data behind its charts."""
