"""The classes that users hold. Each joins the steps before it."""
