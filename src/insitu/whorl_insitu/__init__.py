"""Runs Catalyst scripts inside the solver. The plug-in calls the module host."""
