"""The notebooks as files: finding them, handing out copies, and refreshing what they store."""
