"""The voice desk: clients' indications and orders, and what brokers may do with them."""
