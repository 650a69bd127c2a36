"""The methods of policy analysis: clearing a permit market, and scenario discovery."""
