"""Reads and checks a configuration folder."""

from gateway.config.load import ConfigError, load_config
from gateway.config.settings import Config

__all__ = ["Config", "ConfigError", "load_config"]
