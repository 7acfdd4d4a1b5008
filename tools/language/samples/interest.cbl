      ******************************************************************
      * COMPUTES THE INTEREST ON A BALANCE
      ******************************************************************
       IDENTIFICATION DIVISION.
       PROGRAM-ID.    INTEREST.
       ENVIRONMENT DIVISION.
       CONFIGURATION SECTION.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       77  WS-RATE        PIC S9(3)V99 COMP-3 VALUE 4.25.
       01  WS-MESSAGE     PIC X(40) VALUE SPACES.
       LINKAGE SECTION.
       01  LK-ACCOUNT.
           05  LK-BALANCE PIC S9(9)V99 COMP-3.
           05  FILLER     PIC X(10).
       PROCEDURE DIVISION USING LK-ACCOUNT.
       0000-MAIN.
           IF LK-BALANCE > ZERO
               PERFORM 1000-ADD-INTEREST
           ELSE
               MOVE 'NO BALANCE' TO WS-MESSAGE
               DISPLAY WS-MESSAGE
           END-IF.
           GOBACK.
       1000-ADD-INTEREST.
           COMPUTE LK-BALANCE ROUNDED = LK-BALANCE * WS-RATE / 100.
