       IDENTIFICATION DIVISION.
       PROGRAM-ID. PAYROLL.
      * Adds up the pay of each employee.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT STAFF-FILE ASSIGN TO "STAFF.DAT"
               ORGANIZATION IS LINE SEQUENTIAL.
       DATA DIVISION.
       FILE SECTION.
       FD  STAFF-FILE.
       01  STAFF-RECORD.
           05  STAFF-NAME      PIC X(30).
           05  STAFF-PAY       PIC 9(5)V99.
       WORKING-STORAGE SECTION.
       01  WS-TOTAL            PIC 9(7)V99 VALUE ZERO.
       01  WS-EOF              PIC X VALUE 'N'.
           88  END-OF-FILE     VALUE 'Y'.
       PROCEDURE DIVISION.
       MAIN-PARA.
           OPEN INPUT STAFF-FILE
           PERFORM UNTIL END-OF-FILE
               READ STAFF-FILE
                   AT END MOVE 'Y' TO WS-EOF
                   NOT AT END ADD STAFF-PAY TO WS-TOTAL
               END-READ
           END-PERFORM
           DISPLAY "TOTAL: " WS-TOTAL
           STOP RUN.
