"""Finding routes of low reduced cost: labelling on ng-routes (Baldacci, Mingozzi and Roberti), from both ends."""
