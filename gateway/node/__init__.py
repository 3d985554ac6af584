"""One process's hold on the journal, alone or in a cluster."""
