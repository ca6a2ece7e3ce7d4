"""The Q-DAS ASCII transfer format (AQDEF): DFQ files, and DFD files with their DFX files."""
