"""The venue's value types: commands, events and stored records. They hold no live state."""
