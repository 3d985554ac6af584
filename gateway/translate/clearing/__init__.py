"""The workflows of a clearing house. A venue without one routes none of their messages."""
