; The installer and its uninstaller. build.py defines VERSION, TREE, FILE_LIST, SIZE_KB and SETUP.
;
; Both remove only what the installed list of files names, so a file of the user's is always safe.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID bzip2 ; LZMA is smaller, but takes four times as long to build
AllowSkipFiles off

Name "Mindgauge"
Caption "Mindgauge ${VERSION} Setup"
BrandingText "Mindgauge ${VERSION}"
OutFile "${SETUP}"
; Not $LOCALAPPDATA\Mindgauge, which holds the profiles and settings.
InstallDir "$LOCALAPPDATA\Programs\Mindgauge"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh
!include WinVer.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Mindgauge"
!define LIST "mindgauge-files.txt"
!define SHORTCUT "$SMPROGRAMS\Mindgauge.lnk"
!define PYTHONW "$INSTDIR\python\pythonw.exe"
!define ARGUMENTS "-m mindgauge.app"
!define EXIT_IN_USE 3
!define EXIT_FOLDER_TAKEN 4

Var InstalledFolder

!define MUI_ICON "mindgauge.ico"
!define MUI_UNICON "mindgauge.ico"
!define MUI_COMPONENTSPAGE_NODESC
!insertmacro MUI_PAGE_COMPONENTS
!define MUI_PAGE_CUSTOMFUNCTION_PRE SkipIfInstalled
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Mindgauge is now in the Start menu.$\n$\nIt is free software under \
    the GPL-3.0, with no warranty, and it is not a medical device."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION StartMindgauge
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your recordings, profiles and \
    settings stay where they are."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Calls the function with $0 set to the path of each file and folder in the list.
!macro ForEachListed list function
    FileOpen $R0 "${list}" r
    ${Do}
        FileReadUTF16LE $R0 $0
        ${IfThen} $0 == "" ${|} ${Break} ${|}
        StrCpy $0 $0 -2
        StrCpy $0 "$INSTDIR\$0"
        Call ${function}
    ${Loop}
    FileClose $R0
!macroend

!macro RetryOrRefuse message
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${message}" /SD IDCANCEL IDRETRY`
        SetErrorLevel ${EXIT_IN_USE}
        Abort
    ${EndIf}
!macroend

; Windows lets nobody write to the file of a running program. Opening it changes nothing.
!macro RefuseWhileRunning program
    ${DoWhile} ${FileExists} "${program}"
        ClearErrors
        FileOpen $0 "${program}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        !insertmacro RetryOrRefuse "Mindgauge is running, and may be recording.$\n$\nQuit its \
            window and any mindgauge command, and then press Retry."
    ${Loop}
!macroend

!macro ChangePath action
    ExecWait '"${PYTHONW}" "$INSTDIR\user_path.py" ${action}'
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

; NSIS wants the uninstaller to have its own copy of each function, whose name begins with "un.".
!macro SharedFunctions prefix
    Function ${prefix}RefuseWhileRunning
        !insertmacro RefuseWhileRunning "${PYTHONW}"
        !insertmacro RefuseWhileRunning "$INSTDIR\python\python.exe"
    FunctionEnd

    Function ${prefix}RemoveOne
        ${If} ${FileExists} "$0\*.*"
            RMDir $0 ; only if it is empty
            Return
        ${EndIf}
        ${Do}
            ${For} $1 1 20 ; a virus scanner may hold it for a moment
                Delete $0
                ${IfNotThen} ${FileExists} $0 ${|} Return ${|}
                Sleep 100
            ${Next}
            !insertmacro RetryOrRefuse "$0 is in use.$\n$\nQuit the program that has it open, \
                and then press Retry."
        ${Loop}
    FunctionEnd

    Function ${prefix}RemoveListed
        DetailPrint "Removing the installed version"
        SetDetailsPrint none
        !insertmacro ForEachListed "$INSTDIR\${LIST}" ${prefix}RemoveOne
        SetDetailsPrint both
    FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

Function RefuseToOverwrite
    ${If} ${FileExists} $0
    ${AndIfNot} ${FileExists} "$0\*.*"
        MessageBox MB_ICONSTOP "$0 is not Mindgauge's, and would be overwritten.$\n$\nRun this \
            installer again, and choose another folder." /SD IDOK
        SetErrorLevel ${EXIT_FOLDER_TAKEN}
        Abort
    ${EndIf}
FunctionEnd

Section "Mindgauge, with an entry in the Start menu"
    SectionIn RO
    InitPluginsDir
    File "/oname=$PLUGINSDIR\${LIST}" "${FILE_LIST}"
    ${If} ${FileExists} "$INSTDIR\${LIST}"
        Call RefuseWhileRunning
        Call RemoveListed
    ${Else}
        StrCpy $0 "$INSTDIR\uninstall.exe"
        Call RefuseToOverwrite
        !insertmacro ForEachListed "$PLUGINSDIR\${LIST}" RefuseToOverwrite
    ${EndIf}

    ; The list goes first, so that the next run can clear up after one that was cut short.
    SetOutPath $INSTDIR
    File "${FILE_LIST}"
    WriteRegStr HKCU "${KEY}" InstallLocation $INSTDIR
    SetDetailsPrint textonly
    File /r "${TREE}/*"
    SetDetailsPrint both
    WriteUninstaller "$INSTDIR\uninstall.exe"

    SetOutPath $DOCUMENTS ; becomes the shortcut's working folder
    CreateShortcut "${SHORTCUT}" "${PYTHONW}" "${ARGUMENTS}" "$INSTDIR\mindgauge.ico" 0 \
        SW_SHOWNORMAL "" "A live mental-workload monitor and EEG recorder"

    WriteRegStr HKCU "${KEY}" DisplayName "Mindgauge"
    WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${KEY}" DisplayIcon "$INSTDIR\mindgauge.ico"
    WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE_KB}
    WriteRegDWORD HKCU "${KEY}" NoModify 1
    WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section "The mindgauge command, for terminals" CommandSection
SectionEnd

Section "-Add or remove the command"
    ${If} ${SectionIsSelected} ${CommandSection}
        !insertmacro ChangePath add
        WriteRegStr HKCU "${KEY}" Command yes
    ${Else}
        !insertmacro ChangePath remove
        WriteRegStr HKCU "${KEY}" Command no
    ${EndIf}
SectionEnd

Section Uninstall
    Call un.RefuseWhileRunning
    !insertmacro ChangePath remove
    Call un.RemoveListed
    Delete "${SHORTCUT}"
    DeleteRegKey HKCU "${KEY}"
    Delete "$INSTDIR\${LIST}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir $INSTDIR
SectionEnd

Function .onInit
    ${IfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "Mindgauge needs Windows 10 or later." /SD IDOK
        Abort
    ${EndIf}

    ; A new version takes the place of the installed one, so that there are never two.
    ReadRegStr $0 HKCU "${KEY}" InstallLocation
    ${If} $0 != ""
    ${AndIf} ${FileExists} "$0\${LIST}"
        StrCpy $InstalledFolder $0
        StrCpy $INSTDIR $0
    ${EndIf}

    ${GetParameters} $0
    ${GetOptions} $0 "/COMMAND=" $1
    ${IfThen} $1 == "" ${|} ReadRegStr $1 HKCU "${KEY}" Command ${|}
    ${If} $1 == no
        !insertmacro UnselectSection ${CommandSection}
    ${EndIf}
FunctionEnd

Function SkipIfInstalled
    ${IfThen} $InstalledFolder != "" ${|} Abort ${|}
FunctionEnd

Function StartMindgauge
    Exec '"${PYTHONW}" ${ARGUMENTS}'
FunctionEnd
