"""The Qt window. Nothing else imports Qt."""
