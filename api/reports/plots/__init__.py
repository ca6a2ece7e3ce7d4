"""The figures. They draw through the methods of the Figure that they are given, and import no matplotlib."""
