"""Starting the processes of the service, the embedded Redis among them, and keeping them alive."""
