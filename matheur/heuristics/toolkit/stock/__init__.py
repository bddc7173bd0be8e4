"""Moves on an explicit plan where stock is limited, and one vehicle type holds anything."""
