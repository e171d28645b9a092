// What hosts/scripts.py defines ahead of the scripts.
declare const VERSION: string
