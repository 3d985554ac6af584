"""The clearing house's commands, events and stored records."""
