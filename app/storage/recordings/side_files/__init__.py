"""The files that lie beside a recording: its status file, marker file and trial table."""
