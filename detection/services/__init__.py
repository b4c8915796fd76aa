"""What the views and tasks of this app do."""
