"""TSPLIB files, and their kin: TPPLIB and VRPLIB."""
