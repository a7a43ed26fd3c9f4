"""What the commands do: recording, markers, playback, sources and wearers."""
